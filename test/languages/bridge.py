"""What is most likely to break on the way through jsii. bridge.ts is the same in TypeScript."""

import json
from pathlib import Path

from cdk8s import ApiObjectMetadata, Chart
from cdk8s_plus_28 import ContainerProps, Deployment, EnvValue
from cdk8s_podconfig import (
    Config,
    ConfigApp,
    ConfigPolicy,
    EnvDialect,
    FileItem,
    PodConfig,
    Preview,
    RolloutPlan,
    SecretConfig,
    Severity,
    Snapshot,
    Source,
)


class Reversed(Chart):
    def to_json(self):
        return list(reversed(super().to_json()))


def build(port):
    app = ConfigApp(config_first=True)
    ConfigPolicy(app, "Policy", rules={"guessable-checksum": Severity.OFF})
    chart = Chart(app, "shop", disable_resource_name_hashes=True)
    settings = Config(
        chart,
        "Settings",
        sources=[
            Source.literals({"PORT": port, "DEBUG": True, "ODD": "a\x7f é😀"}),
            Source.env_file(Path("compose.env"), dialect=EnvDialect.COMPOSE),
            Source.literals({"UNSET": None}, omit_undefined=True),
            Source.yaml("null.yaml", data={"a": None, "b": [None]}),
        ],
    )
    db = SecretConfig(chart, "Db", sources=[Source.literals({"password": "a/b"})])
    key, password = settings.key("PORT"), db.key("password")
    files = SecretConfig(
        chart,
        "Files",
        sources=[
            Source.template("app.conf", variables=settings),
            Source.template("app.conf", key="b.conf", variables={"PORT": password}),
            Source.json(
                "app.json", {"db": {"password": password}, "list": [1, key], "old": 1}
            ),
            Source.literals({"URL": f"pg://shop:{password.url_encoded()}@db:{key}"}),
        ],
        overrides=[Source.merge("app.json", {"db": {"pool": 5}, "old": None})],
    )

    web = Deployment(chart, "Web", containers=[ContainerProps(image="app")])
    PodConfig(
        web,
        "Config",
        env_from=[settings, db.with_prefix("DB_")],
        env={"TEXT": "a", "PLUS": EnvValue.from_value("b"), "KEY": files.key("URL")},
        args=[f"a={key}", "b=" + str(key), "c=%s" % key, f"d={key!r}", key],  # noqa: UP031
        mounts={
            "/whole": files,
            "/one.conf": files.key("app.conf", mode=0o444),
            "/some": files.files(items={"URL": "url", "b.conf": FileItem(mode=0o555)}),
        },
    )
    web.containers[0].mount("/volume", settings)
    web.add_init_container(image="init").mount("/volume", settings.as_volume())

    other = Reversed(app, "other")
    for name in ["a", "b"]:
        Config(other, name, metadata=ApiObjectMetadata(name=name))
    return app, settings, db, web


def message_of(action):
    try:
        action()
    except RuntimeError as error:
        return str(error).removeprefix("Error: ")


app, settings, db, web = build(8080)
container = Preview.of(app, reveal=True).container(web, "main")
plan = RolloutPlan.between(app, build(9090)[0])
with_none = Source.literals({"A": None})
secret_source = Source.literals({"A": f"x{db.key('password')}"})
print(
    json.dumps(
        {
            "yaml": app.synth_yaml(),
            "value": settings.value("PORT"),
            "volume": settings.files(items={"PORT": "port"}).to_volume("some"),
            "checksum": settings.checksum,
            "argv": container.argv,
            "env": {name: variable.value for name, variable in container.env.items()},
            "files": {path: file.content for path, file in container.files.items()},
            "plan": [
                [each.workload, each.effect.value.lower()] for each in plan.workloads
            ],
            "snapshot": len(Snapshot.of(app)),
            "errors": [
                message_of(lambda: settings.key("PROT")),
                message_of(lambda: Config(db.node.scope, "Y", sources=[with_none])),
                message_of(lambda: Config(db.node.scope, "X", sources=[secret_source])),
            ],
        }
    )
)
