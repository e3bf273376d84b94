strict: true
kubernetesVersion: '1.32'
