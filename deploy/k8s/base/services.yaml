# For clients: the pods that are ready.
apiVersion: v1
kind: Service
metadata:
  name: sett
spec:
  selector:
    app.kubernetes.io/name: sett
    app.kubernetes.io/component: server
  ports:
    - {name: grpc, port: 7080, targetPort: grpc}
    - {name: http, port: 7081, targetPort: http}
    - {name: bolt, port: 7687, targetPort: bolt}
---
# A name for each pod, such as sett-0.sett-peers. Peers must find each other in order to become ready.
apiVersion: v1
kind: Service
metadata:
  name: sett-peers
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: sett
    app.kubernetes.io/component: server
  ports:
    - {name: grpc, port: 7080, targetPort: grpc}
    - {name: http, port: 7081, targetPort: http}
    - {name: bolt, port: 7687, targetPort: bolt}
