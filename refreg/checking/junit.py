"""A report as JUnit XML."""

from xml.etree import ElementTree

from refreg.checking.report import Report
from refreg.display import plain, render


def junit_xml(report: Report) -> str:
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(root, "testsuite", name=plain(f"refreg check {report.solver}"))

    def add(group: str, name: str, outcome: str | None, message: str, text: str = "") -> None:
        case = ElementTree.SubElement(suite, "testcase", classname=plain(group), name=plain(name))
        if outcome:
            ElementTree.SubElement(case, outcome, message=plain(message)).text = text

    for result in report.results:
        group, message = result.family.replace("/", "."), f"{result.verdict}: {result.detail}"
        if result.passed is None or result.known:
            add(
                group,
                result.id,
                "skipped",
                f"known failure, {message}" if result.known else message,
            )
        elif result.passed:
            add(group, result.id, None, message)
        else:
            outcome = "error" if result.verdict == "crashed" else "failure"
            add(group, result.id, outcome, message, render([report.failure_table(result)]))
    for complaint in report.complaints:
        add("known-failures", complaint.split()[0], "failure", complaint)
    if not report.has_evidence:
        add("run", "something was judged", "failure", report.headline())
    tags = {
        "tests": "testcase",
        "failures": "*/failure",
        "errors": "*/error",
        "skipped": "*/skipped",
    }
    for element in root, suite:
        element.attrib |= {name: str(len(suite.findall(path))) for name, path in tags.items()}
    del root.attrib["skipped"]  # Jenkins's schema allows it only on a suite
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"
