import json
import sys

from tests.osd_check.wrong import implementation

run = implementation(*sys.argv[1:])
for line in sys.stdin:
    print(json.dumps(run(json.loads(line))), flush=True)
