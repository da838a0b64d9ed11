"""The worst relative error of each generated function, over all families and the whole domain."""

import sys
import tempfile
from collections import defaultdict
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))
from accuracy import CASES, EXTRA, drift_error, sample, worst_error
from generated_code import Module

from budsym.codegen.driver import LANGUAGES

worst = defaultdict(lambda: (0, ""))
for case, (model, *_) in CASES.items():
    arguments, exact = sample(case, 2_000)
    for language in LANGUAGES:
        with tempfile.TemporaryDirectory() as folder:
            module = Module(model(), language, Path(folder), ["-O2"])
            if case == "bernoulli":
                worst["drift", language] = drift_error(module, 2_000), case
            for function, found in module.several(dict.fromkeys(exact, ()) | EXTRA, *arguments).items():
                error = worst_error(found, exact[function])
                worst[function, language] = max(worst[function, language], (error, case))
for (function, language), (error, case) in sorted(worst.items()):
    print(f"{function:20}{language:7}{error:8.1e}  {case}")
