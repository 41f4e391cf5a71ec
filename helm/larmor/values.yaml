# The defaults are for evaluation: they run Postgres, NATS and SeaweedFS with one pod each.
# For a real site, start from ci/production-values.yaml. The manual is docs/deployment.md.

# Replaces the prefix of every object's name.
fullnameOverride: ''

# No image is published. Build deploy/Dockerfile and name the result here.
image:
  repository: larmor
  # The chart's appVersion if empty.
  tag: ''
  # Takes the place of the tag: sha256:…
  digest: ''
  pullPolicy: IfNotPresent
imagePullSecrets: []

# The secret behind pseudonyms and encryption, and the first admin's API key. Generated unless you name a Secret.
# Name one whenever the chart is rendered without the cluster, as `helm template` and Argo CD do.
site:
  existingSecret: ''
  keys:
    siteSecret: site-secret
    adminKey: admin-key

# One Deployment each. An entry may set anything in serviceDefaults, and:
#   events           what a worker consumes, as in SUBSCRIPTIONS (libs/api/contracts/src/events.ts). KEDA watches these
#   reachesStorages  gives it the volumes and the egress under `storages`
#   reachesPeers     gives it networkPolicy.peerEgress
services:
  gateway:
    reachesStorages: true
    reachesPeers: true
    autoscaling:
      minReplicas: 2
  # Receives DICOM. It has no queue to scale on.
  listener:
    autoscaling:
      enabled: false
  ingest:
    events:
      [
        import.requested,
        import.uploaded,
        import.sealed,
        import.advanced,
        spool.due,
        transfer.due,
        pull.due,
        maintenance.due,
      ]
    reachesStorages: true
    reachesPeers: true
  deid:
    events: [series.found, scan.requested]
    reachesStorages: true
    resources:
      requests: { cpu: 500m }
  hierarchy:
    events: [file.staged, file.outgrown, purge.requested, maintenance.due]
  export:
    events: [export.requested, export.selected, export.planned, export.advanced, webhook.due]
    reachesStorages: true
    reachesPeers: true
  batch:
    events: [rules.due, job.queued, maintenance.due]
    autoscaling:
      eventsPerReplica: 20
  dataset:
    events: [dataset.requested, dataset.queried, maintenance.due]
    reachesStorages: true
    resources:
      limits: { memory: 4Gi }
    # A query waits for it, so it does not go to zero.
    autoscaling:
      minReplicas: 1

serviceDefaults:
  # Ignored while autoscaling is enabled.
  replicas: 1
  # Fixed, because a container may otherwise count all of its node's cores.
  threads: 2
  databasePool: 10
  resources:
    requests: { cpu: 100m, memory: 384Mi }
    limits: { memory: 2Gi }
  # An HPA on CPU for the gateway. For a worker, KEDA on the events waiting for it.
  autoscaling:
    enabled: false
    minReplicas: 0
    maxReplicas: 5
    targetCpuPercent: 70
    eventsPerReplica: 5
    pollSeconds: 10
    cooldownSeconds: 300
  disruptionBudget:
    enabled: true
    maxUnavailable: 1
  # The only folder that a service writes to.
  tmpSizeLimit: 10Gi
  # A value is a string, or a source such as { secretKeyRef: { name: …, key: … } }. See docs/settings.md.
  env: {}
  volumes: []
  volumeMounts: []
  podAnnotations: {}
  podLabels: {}
  nodeSelector: {}
  tolerations: []
  affinity: {}
  # If empty, replicas prefer different nodes.
  topologySpreadConstraints: []
  priorityClassName: ''

# The job takes its placement and env from serviceDefaults, and these over them.
migration:
  backoffLimit: 6
  podAnnotations: {}
  resources:
    limits: { memory: 1Gi }

# For the storages that a site admin registers.
storages:
  volumes: []
  volumeMounts: []
  # NetworkPolicy egress rules.
  egress: []

# Each job is a Kubernetes Job. Its limits of time and memory are the gear's, or LARMOR_JOB_… of the batch service.
gears:
  jobsPerReplica: 20
  # Lets a site admin add a gear that runs inside the batch service, with all of its secrets.
  allowProcesses: false
  # Of the gear's container.
  resources:
    requests: { cpu: '1' }
  podLabels: {}
  # Such as nodeSelector, tolerations, runtimeClassName and imagePullSecrets.
  podSpec: {}
  # NetworkPolicy egress rules for gears that have the networking capability or an API key.
  # Every gear can reach DNS and the gateway.
  egress:
    - ports: [{ port: 443 }]

# No fsGroup: Kubernetes would give that group every file of a mounted storage. Use supplementalGroups.
podSecurityContext:
  runAsNonRoot: true
  runAsUser: 1000
  runAsGroup: 1000
  seccompProfile: { type: RuntimeDefault }
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: { drop: [ALL] }

serviceAccount:
  create: true
  name: ''
  annotations: {}

gatewayService:
  type: ClusterIP
  port: 8400
  annotations: {}

listenerService:
  type: ClusterIP
  port: 11112
  annotations: {}

ingress:
  enabled: false
  className: ''
  host: ''
  tlsSecret: ''
  # Bodies are streams of any size. Buffering would also put identifiable uploads on the controller's disk, and
  # its access log would hold the labels in URLs. These are for ingress-nginx; do the same for another controller.
  annotations:
    nginx.ingress.kubernetes.io/proxy-body-size: '0'
    nginx.ingress.kubernetes.io/proxy-request-buffering: 'off'
    nginx.ingress.kubernetes.io/proxy-buffering: 'off'
    nginx.ingress.kubernetes.io/proxy-read-timeout: '3600'
    nginx.ingress.kubernetes.io/proxy-send-timeout: '3600'
    nginx.ingress.kubernetes.io/enable-access-log: 'false'

# Each list of peers is as in a NetworkPolicy, where an empty list admits everyone.
networkPolicy:
  enabled: false
  gatewayFrom: []
  listenerFrom: []
  metricsFrom:
    - namespaceSelector: { matchLabels: { kubernetes.io/metadata.name: monitoring } }
  kedaFrom:
    - namespaceSelector: { matchLabels: { kubernetes.io/metadata.name: keda } }
  # Port 53 only. Open to any address, because a node-local DNS cache matches no pod selector.
  dnsTo: []
  # Egress rules for outside Postgres, NATS and S3 servers, and for a trace collector.
  egress: []
  # For the PACS and the webhooks that a site admin adds.
  peerEgress: []
  # For the batch service, to the Kubernetes API.
  apiEgress:
    - ports: [{ port: 443 }, { port: 6443 }]

serviceMonitor:
  enabled: false
  interval: 30s
  labels: {}

postgres:
  # Of an outside server, without the password: postgres://USER@HOST:5432/DATABASE?sslmode=verify-full
  url: ''
  existingSecret: ''
  keys:
    password: password
    # Set this when the Secret holds the whole URL, password included.
    url: ''
  ca: { secret: '', key: ca.crt }
  bundled:
    enabled: true
    image: postgres:17-bookworm
    # At least databasePool + 2 for each replica, at the most that the services scale to.
    maxConnections: 600
    volume: { size: 10Gi, storageClass: '' }
    resources:
      requests: { cpu: 100m, memory: 256Mi }
      limits: { memory: 2Gi }
    podSecurityContext: { runAsUser: 999, runAsGroup: 999, fsGroup: 999 }

nats:
  # Of outside servers, separated by commas.
  url: ''
  # How many servers keep a copy of the stream.
  streamReplicas: 1
  # password, token, creds or none.
  auth: password
  existingSecret: ''
  keys:
    user: user
    password: password
    token: token
    creds: nats.creds
  ca: { secret: '', key: ca.crt }
  # A kubernetes.io/tls Secret, for servers that ask for a client certificate.
  clientCertSecret: ''
  # Where KEDA reads the lag: HOST:PORT of outside servers, as seen from KEDA's namespace.
  monitoring: { endpoint: '', account: $G, https: false }
  bundled:
    enabled: true
    image: nats:2.15.1-alpine
    volume: { size: 5Gi, storageClass: '' }
    resources:
      requests: { cpu: 50m, memory: 64Mi }
      limits: { memory: 1Gi }
    podSecurityContext: { runAsUser: 1000, runAsGroup: 1000, fsGroup: 1000 }

s3:
  # The URL of an outside server.
  endpoint: ''
  bucket: larmor
  region: us-east-1
  existingSecret: ''
  keys:
    accessKeyId: access-key-id
    secretAccessKey: secret-access-key
  ca: { secret: '', key: ca.crt }
  bundled:
    enabled: true
    # seaweedfs or minio. Changing it moves no files.
    server: seaweedfs
    images:
      seaweedfs: chrislusf/seaweedfs:4.48
      # MinIO no longer maintains public images, so name one that you build or trust.
      minio: ''
    volume: { size: 50Gi, storageClass: '' }
    resources:
      requests: { cpu: 100m, memory: 256Mi }
      limits: { memory: 2Gi }
    podSecurityContext: { runAsUser: 1000, runAsGroup: 1000, fsGroup: 1000 }
