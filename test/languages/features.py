"""Each kind of contract, broken once, on a config that uses layers and a merge."""

import json
import sys
from pathlib import Path

import jsii
from cdk8s import App, Chart
from cdk8s_plus_28 import ContainerProps, Deployment
from cdk8s_podconfig import (
    Comparison,
    Config,
    Contract,
    IContractCheck,
    PodConfig,
    Preview,
    Source,
)


@jsii.implements(IContractCheck)
class FewWorkers:
    def check(self, container):
        return [f"WORKERS is {container.env['WORKERS'].value}"]


def build(patterns, contracts):
    chart = Chart(App(), "shop")
    settings = Config(
        chart,
        "Settings",
        sources=[Source.env_file("base.env")],
        overrides=[Source.literals({"DOMAIN": "example.com"})],
        expand_after_layers=True,
    )
    files = Config(
        chart,
        "Files",
        sources=[Source.file("app.conf")],
        overrides=[Source.merge("app.conf", {"pool": {"size": 0}}, format="toml")],
    )
    PodConfig(
        Deployment(chart, "Web", containers=[ContainerProps(image="app")]),
        "Config",
        env={**settings.pick(patterns), "WORKERS": 4, "DEBUG": False},
        mounts={"/etc/app": files},
        contracts=contracts,
    )
    return chart


pool = {"properties": {"size": {"minimum": 1}, "owner": {"const": None}}}
checker = "import os, sys; sys.exit('FROM is ' + os.environ['FROM'])"
chart = build(
    ["*"],
    [
        Contract.env({"properties": {"PORT": {"type": "integer"}}}),
        Contract.env(Path("schema.yaml")),
        Contract.env_example(".env.example"),
        Contract.file(
            "/etc/app/app.conf", {"properties": {"pool": pool}}, format="toml"
        ),
        Contract.command([sys.executable, "-c", checker], timeout_seconds=30),
        FewWorkers(),
    ],
)
preview = Preview.of(chart)
whole = build(["*"], [])
print(
    json.dumps(
        {
            "findings": [finding.message for finding in preview.findings],
            "file": preview.container().files["/etc/app/app.conf"].content,
            "hasMissing": [
                Comparison.between(whole, build(patterns, [])).has_missing
                for patterns in [["*"], ["FROM", "PORT"]]
            ],
        }
    )
)
