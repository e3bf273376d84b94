apiVersion: v1
kind: ConfigMap
metadata:
  name: greeter
data:
  GREETING: Hello
  NOTES: No container reads this key, so editing it restarts nothing.
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: greeter
spec:
  selector:
    matchLabels: { app: greeter }
  template:
    metadata:
      labels: { app: greeter }
    spec:
      securityContext: { runAsNonRoot: true, runAsUser: 65534 }
      containers:
        - name: greeter
          image: busybox:1.37
          command: [sh, -c, 'while true; do echo "$GREETING"; sleep 60; done']
          securityContext: { readOnlyRootFilesystem: true }
          env:
            - name: GREETING
              valueFrom:
                configMapKeyRef: { name: greeter, key: GREETING }
