"""Side calculations: marginal cost, avoided TUoS, the solar scheme and capital contributions."""
