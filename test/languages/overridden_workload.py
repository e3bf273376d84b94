from cdk8s import ApiObject, App, Chart
from cdk8s_podconfig import ConfigPolicy


class Web(ApiObject):
    def to_json(self):
        return super().to_json()


app = App()
ConfigPolicy(app, "Policy")
Web(Chart(app, "app"), "Web", api_version="apps/v1", kind="Deployment")
app.synth_yaml()
