"""jsii calls past a method that is wrapped on one object, and locks an overridden one."""

import itertools
import sys

import jsii
from cdk8s import App, Chart, IAnyProducer, Lazy
from cdk8s_plus_28 import ContainerProps, Deployment
from cdk8s_podconfig import Config, PodConfig, Source

calls = itertools.count(1)


@jsii.implements(IAnyProducer)
class Counter:
    def produce(self):
        return str(next(calls))


class OwnSynth(App):
    def synth(self):
        super().synth()


app = OwnSynth() if sys.argv[1] == "OwnSynth" else App()
values = {"COUNT": Lazy.any(Counter()), "UMASK": "0o022"}
settings = Config(
    Chart(app, "configs"),
    "Settings",
    sources=[Source.literals(values)],
    hashed_name=True,
)
web = Deployment(Chart(app, "web"), "Web", containers=[ContainerProps(image="app")])
PodConfig(web, "Config", env_from=[settings])
app.synth()
