"""Builds cset. `scons` makes the two programs; `scons -h` lists the rest."""

import os

from embed import embed_files
from real_threads import native_algorithms, under_thread_sanitizer
from install import destination, install, uninstall
from llvm import llvm_environment
from tree import files_under
from toolchain import make_environment

# Folders whose files are copied into each program; see base/embedded.h.
EMBEDDED = ["algos", "cli/assets", "frontend/plain_c/prelude"]

Help("""\
scons [SETTING...] [TARGET...]

Targets
  (none)              build/bin/cset and cset-audit; with LLVM also cset-llvm, for plain C
  tests               every unit test; `./dev test` builds and runs them
  build/tests/NAME    one unit test
  thread              build/thread/bin/cset, whose real threads run under ThreadSanitizer
  install             the programs, manual, headers, labs, examples and completion
  uninstall           removes them again

Settings
  PREFIX=/usr/local   where to install
  DESTDIR=FOLDER      stage the installation below this folder
  MODE=release        optimized, in build/ (the default)
  MODE=sanitize       with AddressSanitizer and UBSan, in build/sanitize/
  MODE=fuzz           the same with libFuzzer, in build/fuzz/; `./dev fuzz` runs it
  MODE=coverage       counts the lines of algos/ that run, for `./dev verify`
  WERROR=1            treat warnings as errors, as CI and ./dev test do
  CC=clang            another compiler
  LLVM_CONFIG=PROGRAM the LLVM to use, 14 to 19, such as llvm-config-19; or `none`
  OUT=FOLDER          build there instead
  CPPFLAGS, CFLAGS and LDFLAGS are taken from the environment.

It uses every core unless -j says otherwise. `scons -c` removes what it built.
""")

env = make_environment(ARGUMENTS)
out = env["OUT"]
SetOption("num_jobs", os.cpu_count() or 1)
SConsignFile(File(f"{out}/signatures").abspath)
VariantDir(f"{out}/obj", ".", duplicate=False)


def objects(*folders, using=env, skip=()):
    sources = files_under(folders, ".c", skip)
    return [using.Object(f"{out}/obj/{source}")[0] for source in sources]


def library(name, members):
    return env.StaticLibrary(f"{out}/lib/{name}", members)


# The engine diagnoses a null or tagged reference itself, with a better message.
algorithm_env = env.Clone()
algorithm_env.Append(CPPPATH=["#algos"], CCFLAGS=env["ALGORITHM_FLAGS"])

embedded = env.Object(
    env.Command(f"{out}/embedded.c", files_under(EMBEDDED), Action(embed_files, "EMBED $TARGET"))
)
algorithms = objects("algos", using=algorithm_env)
auditor = library(
    "auditor",
    objects("base", "traces", "report", "spec", "sp_audit", skip=["traces/examples"]) + embedded,
)
engine = library("engine", objects("engine", "explore", "native"))
views = library("views", objects("cli/view", "cli/common"))

# Commands and algorithms announce themselves, so they are linked as objects.
APART = ["cli/view", "cli/common", "cli/audit", "cli/main.c"]
APART += [f"frontend/plain_c/{part}" for part in ("llvm", "prelude", "run")]
commands = objects("cli", "course", "frontend", skip=APART)
# All of the interpreter is ON_FIBER; see engine/fiber/fiber.h.
fiber_env = env.Clone()
fiber_env.Append(CCFLAGS=["-fno-sanitize=address"])
commands += objects("frontend/plain_c/run", using=fiber_env)


# macOS has wide characters in its one library.
CURSES = ["ncurses"] if env["PLATFORM"] == "darwin" else ["ncursesw", "tinfo"]


def with_commands(program, first, using=env):
    return using.Program(
        f"{out}/{program}",
        first + commands + algorithms + views + engine + auditor,
        LIBS=env["LIBS"] + ["readline", "yaml", *CURSES],
        LINKFLAGS=using["LINKFLAGS"] + ["-rdynamic"],
    )


main = env.Object(f"{out}/obj/cli/main.c")
cset = with_commands("bin/cset", main + native_algorithms(env, f"{out}/native"))
with_commands("tools/manual", env.Object(f"{out}/obj/tools/manual.c"))
thread_env, instrumented = under_thread_sanitizer(env, f"{out}/thread/obj")
Alias("thread", with_commands("thread/bin/cset", main + instrumented, using=thread_env))
cset_audit = env.Program(f"{out}/bin/cset-audit", objects("cli/audit") + views + auditor)
programs = [cset, cset_audit]
if llvm_env := llvm_environment(env, ARGUMENTS):
    translator = objects("frontend/plain_c/llvm", using=llvm_env) + objects("frontend/plain_c/code")
    programs.append(llvm_env.Program(f"{out}/bin/cset-llvm", translator + auditor))
    Requires(cset, programs[-1])
Default(programs)

for job, needs in (install, programs), (uninstall, []):
    action = Action(lambda target, source, env, job=job: job(out, destination(ARGUMENTS)), None)
    AlwaysBuild(Alias(job.__name__, needs, action))

for fuzzer in objects("tests/fuzz"):
    env.Program(
        f"{out}/fuzzers/{fuzzer.name.removesuffix('.o')}",
        [fuzzer] + views + engine + auditor,
        LINKFLAGS=env["LINKFLAGS"] + ["-fsanitize=fuzzer"],
    )

test_algorithms = objects("tests/algos", using=algorithm_env)
test_support = library("test_support", objects("tests/support"))
for test in objects("tests/unit"):
    name = test.name.removesuffix(".o")
    program = env.Program(
        f"{out}/tests/{name}",
        [test] + test_algorithms + algorithms + test_support + views + engine + auditor,
        LIBS=env["LIBS"] + ["cmocka"],
    )
    Alias("tests", program)
