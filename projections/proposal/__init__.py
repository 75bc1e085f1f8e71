"""Helping a proposal to comply: headroom, scaling, and solving for prices."""
