"""The terms that the pages and the manual use."""

TERMS = {
    "ABS": "The Australian Bureau of Statistics, which publishes the CPI.",
    "ADMD, AMMD": "After diversity maximum demand, and average monthly maximum demand.",
    "AER": "The Australian Energy Regulator.",
    "Account": "An unders and overs account. It carries what was collected above or below the "
    "allowed revenue, with interest, until prices hand it back or recover it. A balance above nil "
    "is owed to customers.",
    "AR, I, B, C": "TAR's parts: annual revenue, incentive schemes, annual adjustments (with the "
    "true-up), and pass-throughs.",
    "As at": "Counting only what was known by that day.",
    "As priced": "As known on the day that a year's prices were approved, or as first known later.",
    "Backdated": "Entered after the ledger had already been told of a later day, such as a letter "
    "from May that is entered after one from June.",
    "Basis": "How firm a figure is: the weakest of forecast, estimate, actual, audited and "
    "approved among its inputs.",
    "Checkpoint": "A signed note of where the ledger ended, for an auditor to keep elsewhere.",
    "Confirmation": "An event that says, with a reason, that a question or note needs no change.",
    "CPI": "The consumer price index.",
    "Determination": "The AER's decision on a network's revenue for a period, usually five years.",
    "DPPC": "Designated pricing proposal charges: mostly transmission (TUoS), passed on at cost.",
    "DUoS": "Distribution use of system: the network's own charges, which TAR caps.",
    "Event": "One recorded fact, with its source and the day it became known. It never changes.",
    "GST": "Goods and services tax. Revenue caps leave it out.",
    "Head": "A fingerprint (hash) of all of a network's events so far.",
    "Jurisdictional scheme": "A state scheme, such as a feed-in tariff, passed on at cost.",
    "Margin": "The room left under a check. It is negative where the check fails.",
    "NER": "The National Electricity Rules.",
    "Nil assumed": "Nothing is recorded, and the rules allow that to mean nil.",
    "NMI": "National metering identifier: the number of a customer's connection.",
    "NUoS": "Network use of system: DUoS, DPPC and jurisdictional charges together.",
    "Outlook": "Years ahead, assuming that a year with no revenue collects what it is allowed.",
    "Pack": "An evidence pack: one signed zip of events, reports and workbooks.",
    "Pass-through": "A cost, such as a storm's, that the AER allows to be added to TAR.",
    "Position": "An event's number within its network, written like #12.",
    "PV": "Present value: later amounts, discounted to the year.",
    "Reading": "Our interpretation, where no source spells a rule out.",
    "Question": "A doubt that could change a verdict. Checks that rest on it await an answer.",
    "Retraction": "An event that stops an earlier one from counting.",
    "Rulebook": "Our built-in formulae for one kind of determination.",
    "SAC, CAC, ICC": "Queensland's tariff classes: standard asset, connection asset and "
    "individually calculated customers.",
    "Seal": "An event that fixes a year's figures and checks as they were lodged.",
    "Side constraint": "The limit on how far one tariff class's DUoS prices may rise in a year.",
    "STPIS": "The service target performance incentive scheme. Its S factor rewards or "
    "penalises reliability.",
    "t, t−1, t−2": "The year being priced, and the two before it.",
    "TAR": "Total allowable revenue: the most that DUoS prices may be forecast to collect.",
    "True-up": "The amount added to a year's allowed revenue to settle its account.",
    "TUoS": "Transmission use of system charges.",
    "Unknown": "An input is missing. It is never taken as nil, or as a pass.",
    "WACC": "The weighted average cost of capital: the interest that the accounts earn.",
    "What-if": "Events laid over the ledger to see their effect, and not recorded.",
    "X factor": "The yearly real change in revenue. A negative X raises it.",
}
