"""Follows a page of the manual word for word."""
import os
import re

from harness import BUILD, ROOT, run


def follow(page, folder, *programs, **env):
    """Saves the files, runs the `sh` blocks, and looks for each `text` block in their output.
    `programs` are folders for the front of $PATH. Returns the number of commands."""
    env["PATH"] = os.pathsep.join(map(str, [*programs, BUILD, os.environ["PATH"]]))
    printed, commands = [], 0
    blocks = re.findall(r"(?:^(Save|Add) this \w+ `(\S+)`:\n\n)?^```(\w+)\n(.*?)^```",
                        (ROOT / page).read_text(), flags=re.M | re.S)
    for verb, name, language, body in blocks:
        if verb:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with open(folder / name, "w" if verb == "Save" else "a") as file:
                file.write(body)
        elif language == "sh":
            printed = []
            for line in body.splitlines():
                result = run("sh", "-c", line, cwd=folder, env=env,
                             expect=int(line.endswith("# exits with 1")))
                assert "warning:" not in result.stderr, result.stderr
                printed += result.stdout.splitlines()
                commands += 1
        elif language == "text":
            assert [line for line in body.splitlines() if line not in printed] == [], printed
    return commands
