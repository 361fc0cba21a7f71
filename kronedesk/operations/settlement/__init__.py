"""What the command line and the service can do with payments. Each answer is one table."""

from kronedesk.operations.settlement.analyses import (
    intraday_liquidity,
    rank_participants,
    reverse_stress,
    simulate,
)
from kronedesk.operations.settlement.detection import extend_loans, loan_runs, loans
from kronedesk.operations.settlement.setup import Setup
from kronedesk.operations.settlement.stress_tests import (
    check_stress,
    delete_stress_run,
    run_stress,
    stress,
    stress_report,
    stress_results,
    stress_runs,
    write_report,
)
from kronedesk.operations.settlement.traffic import generate, stored_days, stored_history
