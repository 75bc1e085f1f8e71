"""Where the optional calculations feed the core rules, which never import them."""

from ledger.events.calculations import GeneratorInputSet, SolarSchemeInputSet
from ledger.events.costs import CostPoolSet
from ledger.events.revenue import PaymentReported
from ledger.events.tariffs import CostBoundEstimated
from projections.calculations.payments import dppc_payments, scheme_payments
from projections.costs.results import bounds
from projections.facts import Feed

FEEDS = (
    Feed(GeneratorInputSet, PaymentReported, dppc_payments),
    Feed(SolarSchemeInputSet, PaymentReported, scheme_payments),
    Feed(CostPoolSet, CostBoundEstimated, lambda facts, year, _: bounds(facts, year)),
)
