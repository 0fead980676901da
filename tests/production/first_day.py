"""A venue set up from the shipped settings file, and run by the commands in docs/deployment.md."""

import os
import re
import subprocess
from contextlib import suppress

from tests.system.demo import CHECKOUT, MANAGE

PASSWORD = "a long enough secret"


def documented_units():
    """The arguments of each unit that the guide has systemd start."""
    guide = (CHECKOUT / "docs/deployment.md").read_text()
    (units,) = re.findall(r"systemctl enable --now (.+)", guide)
    names = subprocess.run(["bash", "-c", f"echo {units}"], capture_output=True, text=True).stdout.split()
    return [name.partition("@")[2].split(":") for name in names]


class Installation:
    """Its commands get nothing from the environment, as under sudo: all comes from the settings file."""

    def __init__(self, folder, **settings):
        self.folder, self.file = folder, folder / "chxportal.env"
        self.running = {}
        self.write(CHX_DATA_DIR=folder / "data", **settings)

    def write(self, **settings):
        text = (CHECKOUT / "deploy/chxportal.env").read_text()
        self.file.write_text(text + "".join(f"{name}={value}\n" for name, value in settings.items()))

    def options(self, arguments, environment):
        return {
            "args": [*MANAGE, "--env-file", self.file, *arguments],
            "env": {"PATH": os.environ["PATH"]} | environment,
            "cwd": self.folder,
        }

    def run(self, *arguments, input="", **environment):
        options = self.options(arguments, environment)
        return subprocess.run(**options, input=input, capture_output=True, text=True, timeout=180)

    def start(self, name, *arguments, **environment):
        with (self.folder / f"{name}.log").open("w") as log:
            options = self.options([name, *arguments], environment)
            self.running[name] = subprocess.Popen(**options, stdout=log, stderr=log)

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def stop(self):
        for process in self.running.values():
            process.terminate()
        for process in self.running.values():
            with suppress(subprocess.TimeoutExpired):
                process.wait(30)
            process.kill()
