# Helm 4 takes a post-renderer only as a plug-in. Install it from the project that depends on this package:
#   helm plugin install node_modules/cdk8s-podconfig/helm-plugin
apiVersion: v1
type: postrenderer/v1
name: cdk8s-podconfig
version: 0.1.0
runtime: subprocess
runtimeConfig:
  platformCommand:
    - command: node
      args: ['${HELM_PLUGIN_DIR}/main.js']
