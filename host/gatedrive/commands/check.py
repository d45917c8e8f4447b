"""gatedrive check"""

from gatedrive import options
from gatedrive.output import finish, print_json, with_progress


def command(
    drive: options.Drive,
    jobs: options.Jobs = None,
    json: options.Json = False,
    report: options.Report = None,
) -> None:
    """Run the force test at the standard's points, and every single fault."""
    from gatedrive.reports import verdicts as reports
    from gatemech.description.loading import load_description
    from gatesim.proof.check import check_cases, run_cases

    description = load_description(drive)
    cases = check_cases(description)
    verdicts = list(with_progress(run_cases(description, cases, jobs), len(cases), "Checking"))
    passed = all(verdict.result.passed for verdict in verdicts)
    if json:
        checks = [verdict.to_json() for verdict in verdicts]
        print_json({"passed": passed, "note": reports.NOTE, "checks": checks})
    else:
        reports.print_verdicts(verdicts)
    if report:
        reports.write_report(report, description, verdicts)
    finish(passed)
