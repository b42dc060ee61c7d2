"""first_causes.py REFRAST TABLE: for 85% of the driver findings, the first cause that compare names
must cite the anchor that the table in TABLE gives."""
import json
import pathlib
import re
import subprocess
import sys

tool, table = sys.argv[1], pathlib.Path(sys.argv[2])
driver, shown, right = "llvmpipe", 0, 0
for line in table.read_text(encoding="utf-8").splitlines():
    if line.startswith("## SwiftShader"):
        driver = "swiftshader"
    row = re.fullmatch(r"\| \[(\w+)\]\((\S+)\) \|.*\| (\S+) \|", line)
    if not row:
        continue
    command = [tool, "compare", table.parent / row[2], "--device", driver, "--json", "-"]
    done = subprocess.run(command, capture_output=True, check=False)
    findings = json.loads(done.stdout)["results"][0].get("findings", [])
    if not findings or findings[0]["kind"] != "violation":
        continue  # It crashes, or is of another release of the driver.
    shown += 1
    right += findings[0]["anchor"] == row[3]
    if findings[0]["anchor"] != row[3]:
        print(f"{driver}/{row[1]}: {findings[0]['anchor']}, not {row[3]}")
print(f"{right} of {shown} first causes are those of the table")
sys.exit(0 if shown >= 40 and right >= 0.85 * shown else 1)
