// A gear as a Kubernetes Job. Its pod runs three containers in turn: fetch the inputs, run the gear, return the outputs.
import { GEAR_FOLDER } from '@larmor/gears';
import { dirname } from 'node:path/posix';
import { commandInImage, type Launch } from './launch';

export interface PodSettings {
  /** Larmor's own, for fetching and returning. */
  helperImage: string;
  /** Laid over each pod's: labels, and `spec` fields such as nodeSelector, tolerations and imagePullSecrets. */
  template: {
    labels?: Record<string, string>;
    spec?: object;
    gearResources?: { requests?: object; limits?: object };
  };
}

export interface RemoteGear {
  jobId: string;
  siteUrl: string;
  /** Can fetch this job's inputs and return its outputs, while it runs. The gear's container never has it. */
  credential: string;
  /** Without one, the gear's folder runs in Larmor's image. */
  image?: string;
  seconds: number;
}

export const JOB_LABEL = 'larmor/job';

const WORKSPACE = dirname(GEAR_FOLDER);
/** The helper is another user than the gear, and must be able to read what that made. */
const THEN_SHARE_OUTPUTS = '"$@"; status=$?; chmod -R a+rX output 2>/dev/null; exit $status';

export function kubernetesJob(
  launch: Launch,
  gear: RemoteGear,
  { helperImage, template }: PodSettings,
): object {
  const whole = [{ name: 'workspace', mountPath: WORKSPACE }];
  const parts = ['input', 'output', 'work', 'config.json', 'manifest.json'].map((name) => ({
    name: 'workspace',
    mountPath: `${GEAR_FOLDER}/${name}`,
    subPath: `v0/${name}`,
  }));
  const helper = (step: string): object => ({
    name: step,
    image: helperImage,
    command: ['larmor', 'job', step, gear.jobId, WORKSPACE],
    env: [
      { name: 'LARMOR_URL', value: gear.siteUrl },
      { name: 'LARMOR_API_KEY', valueFrom: { secretKeyRef: { name: launch.name, key: 'credential' } } },
    ],
    volumeMounts: whole,
    resources: { requests: { cpu: '100m', memory: '128Mi' }, limits: { memory: '512Mi' } },
    securityContext: {
      runAsNonRoot: true,
      allowPrivilegeEscalation: false,
      readOnlyRootFilesystem: true,
      capabilities: { drop: ['ALL'] },
    },
    terminationMessagePolicy: 'FallbackToLogsOnError',
  });
  const memory = String(launch.memoryBytes);
  const gearContainer = {
    name: 'gear',
    image: gear.image ?? helperImage,
    // Kubernetes expands $(NAME) in a command, and reads $$ as $.
    command: ['bash', '-c', THEN_SHARE_OUTPUTS, 'bash', ...commandInImage(launch)].map((word) =>
      word.replaceAll('$', '$$$$'),
    ),
    workingDir: GEAR_FOLDER,
    volumeMounts: [...(gear.image ? parts : whole), { name: 'shared-memory', mountPath: '/dev/shm' }],
    resources: {
      requests: { memory, ...template.gearResources?.requests },
      limits: { ...template.gearResources?.limits, memory },
    },
    securityContext: { allowPrivilegeEscalation: false },
  };
  const labels = {
    ...template.labels,
    [JOB_LABEL]: gear.jobId,
    'larmor/role': 'gear',
    'larmor/networking': String(launch.network),
  };
  return {
    apiVersion: 'batch/v1',
    kind: 'Job',
    metadata: { name: launch.name, labels },
    spec: {
      // Larmor makes the retries, so that each has its own record and key.
      backoffLimit: 0,
      // For when no runner is left to end it.
      activeDeadlineSeconds: Math.ceil(gear.seconds) + 60,
      ttlSecondsAfterFinished: 86_400,
      template: {
        metadata: { labels },
        spec: {
          securityContext: { seccompProfile: { type: 'RuntimeDefault' } },
          ...template.spec,
          restartPolicy: 'Never',
          automountServiceAccountToken: false,
          enableServiceLinks: false,
          volumes: [
            { name: 'workspace', emptyDir: {} },
            // In place of the runtime's 64 MB. What is used counts as the gear's memory.
            { name: 'shared-memory', emptyDir: { medium: 'Memory' } },
          ],
          initContainers: [helper('fetch'), gearContainer],
          containers: [helper('return')],
        },
      },
    },
  };
}

/** Owned by the Job, so that it goes when that does. */
export function kubernetesSecret(name: string, jobUid: string, credential: string): object {
  return {
    apiVersion: 'v1',
    kind: 'Secret',
    metadata: { name, ownerReferences: [{ apiVersion: 'batch/v1', kind: 'Job', name, uid: jobUid }] },
    immutable: true,
    stringData: { credential },
  };
}
