"""Runs fuzz targets one after another, and reports how much of each parser their inputs reach.

usage: run.py BUILD SECONDS TARGET...
"""
import json
import os
import re
import resource
import subprocess
import sys
import time
from pathlib import Path

HERE = Path(__file__).parent
GOAL = 90  # per cent of a parser's lines
FULL_RUN = 600  # seconds; a shorter run is not held to the goal

# For each target: its longest input, and the files of its parser.
TARGETS = {
    "policy": (2048, "core/policy/{scan,formula,name,holder_list,policy,wording}.c"),
    "theta": (4096, "core/latin/theta_parse.c"),
    "square": (4096, "proto/square/{text,grid}.c"),
    "share": (8192, "proto/text/{text,escape,plain,armor,dashes}.c "
                    "lib/{pool,explain}.c lib/read/{input,unwrap,decode,verify,judge,paste}.c "
                    "proto/paper/{line,lines,mend,pieces,scan,sheet,symbols,typed}.c"),
    "wrap": (8192, "proto/wrap/{peel,kind,mail,markup,rtf,escapes,base64,pages,columns}.c"),
    "archive": (8192, "client/unpack/archive.c"),
    "kit": (8192, "proto/kit/{entry,find,mend}.c lib/read/{cards,rivals}.c lib/explain_kit.c"),
    "token": (4096, "proto/token/paseto.c proto/share/{manifest,structure,share}.c "
                    "proto/ceremony/{terms,invitation,proof}.c"),
    "blind": (8192, "lib/registration.c proto/share/{roster,appointee}.c"),
    "reply": (4096, "proto/ceremony/{statement,approval,reply_file,veto,receipt}.c lib/reply.c"),
    "collected": (8192, "client/ceremony/replies.c"),
    "age": (2048, "proto/age/{keys,age,stream}.c"),
    "request": (8192, "proto/json/{load,load_saved,fields,fields_unknown}.c proto/deal/{request,layout}.c "
                      "server/dealer/acts/{opening,submissions}.c"),
    "page": (8192, "client/page/ssh_key.c"),
    "notice": (1024, "server/config/webhooks.c"),
    "export": (98304, "client/log/evidence/{reader,deal,ceremony,finding}.c proto/evidence/format.c"),
    "small": (2048, "server/config/{config,settings}.c client/log/saved.c "
                    "host/profile.c proto/{problem,text/timestamp,log/record,log/check}.c"),
}

def files_of(target: str) -> list[str]:
    files = []
    for pattern in TARGETS[target][1].split():
        before, choices, after = re.fullmatch(r"([^{]*)\{?([^}]*)\}?(.*)", pattern).groups()
        files += [before + choice + after for choice in choices.split(",")]
    return files

def launch(build: Path, target: str, flags: list[str], profile: Path) -> str:
    """Runs the target on its kept inputs and returns its log. A finding ends the program."""
    corpus = build / "corpus" / target
    corpus.mkdir(parents=True, exist_ok=True)
    log = build / f"{target}.log"
    with log.open("w") as stream:
        status = subprocess.run(
            [build / "fuzzers" / target, corpus, f"-max_len={TARGETS[target][0]}", "-timeout=120",
             f"-artifact_prefix={build}/{target}-", "-print_final_stats=1", *flags],
            env={**os.environ, "LK_FUZZ_SEEDS": str(corpus), "LLVM_PROFILE_FILE": str(profile)},
            stdout=stream, stderr=stream, check=False).returncode
    text = log.read_text(errors="replace")
    if status != 0:
        sys.exit(f"{text[-6000:]}\n{target}: failed; the whole log is {log}")
    return text

def check_canary(build: Path) -> None:
    done = subprocess.run(
        [build / "fuzzers/canary", "-seed=1", "-runs=2000000", "-max_len=8", "-exact_artifact_path=/dev/null"],
        env={**os.environ, "LLVM_PROFILE_FILE": os.devnull, "ASAN_OPTIONS": "symbolize=0"},
        capture_output=True, check=False)
    if done.returncode == 0 or b"heap-buffer-overflow" not in done.stderr:
        sys.exit("The bug planted in tests/fuzz/targets/canary.c was not found; check the build's flags.")

def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime

def fuzz(build: Path, target: str, seconds: int, profile: Path) -> str:
    flags = [f"-max_total_time={seconds}" if seconds > 0 else "-runs=0"]
    dictionary = HERE / "dictionaries" / f"{target}.dict"
    if dictionary.exists():
        flags.append(f"-dict={dictionary}")
    wall, cpu = time.monotonic(), cpu_seconds()
    log = launch(build, target, flags, profile)
    runs = int(re.search(r"number_of_executed_units: *(\d+)", log)[1])
    return f"{runs:,} inputs in {time.monotonic() - wall:.0f} s ({cpu_seconds() - cpu:.0f} s of CPU)"

def coverage(build: Path, target: str, profile: Path) -> dict[str, tuple[int, int]]:
    """The lines reached and all lines, for each file of the parser."""
    merged = profile.with_suffix(".profdata")
    subprocess.run(["llvm-profdata", "merge", "-o", merged, profile], check=True)
    source = [build / "fuzzers" / target, f"-instr-profile={merged}", *files_of(target)]
    with (build / f"{target}.coverage").open("w") as listing:
        subprocess.run(["llvm-cov", "show", *source], stdout=listing, check=True)
    report = json.loads(subprocess.check_output(["llvm-cov", "export", "-summary-only", *source]))
    lines = {os.path.relpath(file["filename"]): file["summary"]["lines"]
             for file in report["data"][0]["files"]}
    return {name: (lines[name]["covered"], lines[name]["count"]) for name in files_of(target)}

def main(build: Path, seconds: int, targets: list[str]) -> None:
    check_canary(build)
    missed = []
    for target in targets:
        profile = build / f"{target}.profraw"
        effort = fuzz(build, target, seconds, profile)
        files = coverage(build, target, profile)
        reached, total = map(sum, zip(*files.values()))
        print(f"{target}: {effort}; {reached} of {total} lines, {reached / total:.1%}", flush=True)
        if not 0 < seconds < FULL_RUN:
            for name, (some, count) in files.items():
                print(f"  {some / count:6.1%}  {name}")
            if 100 * reached < GOAL * total:
                missed.append(target)
    if missed:
        sys.exit(f"Under {GOAL}% of the parser's lines: {' '.join(missed)}; see {build}/*.coverage")

if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]), sys.argv[3:])
