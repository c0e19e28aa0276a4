"""Runs Python or the command in a child where demihull's own code finds what it would find on Windows.

The POSIX modules and attributes are gone, the platform is "win32", a file that is open can be neither renamed nor
deleted, and text with no stated encoding is an error. Other packages see the real system, for which they were built.
"""

import builtins
import errno
import os
import select
import signal
import socket
import subprocess
import sys
import time
import types
import warnings
from pathlib import Path

COMMAND = "from demihull_cli.__main__ import run; run()"

_MODULES = {"crypt", "fcntl", "grp", "posix", "pty", "pwd", "readline", "resource", "syslog", "termios", "tty"}
_ABSENT = {
    os: """chown fchmod fchown fdatasync fork forkpty geteuid getgid getloadavg getpgid getpgrp getuid killpg lockf
        mkfifo nice openpty pipe2 posix_fallocate posix_spawn pread pwrite register_at_fork sched_getaffinity
        sched_setaffinity sendfile set_blocking setpgid setsid statvfs sync sysconf uname wait wait4 WNOHANG
        O_CLOEXEC O_DIRECTORY O_NOFOLLOW O_NONBLOCK O_SYNC O_TMPFILE""",
    signal: """alarm pause pthread_kill pthread_sigmask setitimer sigwait
        SIGALRM SIGCHLD SIGCONT SIGHUP SIGKILL SIGPIPE SIGQUIT SIGSTOP SIGUSR1 SIGUSR2 SIGWINCH""",
    socket: "AF_UNIX SO_REUSEPORT",
    select: "epoll poll",
    time: "clock_gettime tzset",
    sys: "",
}
_CHANGED = {os: {"name": "nt"}, sys: {"platform": "win32"}}


def run_python(source, *arguments, status=0, **options):
    """Checks the exit status, and gives the CompletedProcess. `options` are those of subprocess.run."""
    done = subprocess.run(python_line(source, *arguments), capture_output=True, encoding="utf-8", **options)
    assert done.returncode == status, done.stderr
    return done


def run_command(*arguments, status=0, **options):
    return run_python(COMMAND, *arguments, status=status, **options)


def python_line(source, *arguments):
    """For subprocess.Popen. The source may be COMMAND."""
    return [sys.executable, "-P", "-X", "warn_default_encoding", __file__, source, *map(str, arguments)]


def _is_ours(frame):
    return frame.f_globals.get("__name__", "").startswith(("demihull", "__snippet__"))


def _attribute(module, name):
    def get(_):
        if not _is_ours(sys._getframe(1)) and name in vars(module):
            return vars(module)[name]
        if name in _CHANGED.get(module, ()):
            return _CHANGED[module][name]
        raise AttributeError(name)

    return property(get, lambda _, value: vars(module).update({name: value}))


def _take_posix_away():
    import psutil

    def guarded_import(name, globals=None, locals=None, fromlist=(), level=0, real=builtins.__import__):
        if name in _MODULES and not level and _is_ours(sys._getframe(1)):
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)
        return real(name, globals, locals, fromlist, level)

    def refuse_open_files(event, arguments):
        if event not in ("os.rename", "os.remove"):
            return
        frame = sys._getframe(1)
        while frame.f_globals["__name__"].startswith("pathlib"):
            frame = frame.f_back
        if _is_ours(frame):
            paths = {Path(each).resolve() for each in arguments[:2] if not isinstance(each, int)}
            if paths & {Path(each.path) for each in psutil.Process().open_files()}:
                raise PermissionError(errno.EACCES, "The file is open", str(arguments[0]))

    for module, absent in _ABSENT.items():
        names = [*absent.split(), *_CHANGED.get(module, ())]
        module.__class__ = type("module", (types.ModuleType,), {name: _attribute(module, name) for name in names})
    builtins.__import__ = guarded_import
    sys.addaudithook(refuse_open_files)


if __name__ == "__main__":
    warnings.filterwarnings("ignore", category=EncodingWarning)
    warnings.filterwarnings("error", category=EncodingWarning, module=r"demihull.*|__snippet__")
    if os.name == "posix":
        _take_posix_away()
    exec(sys.argv.pop(1), {"__name__": "__snippet__"})
