// Starts a gear's Kubernetes Job and follows it. The Job outlives this process, so running it again picks it up.
import { GearError } from '@larmor/gears';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  JOB_LABEL,
  kubernetesJob,
  kubernetesSecret,
  type PodSettings,
  type RemoteGear,
} from './kubernetes-job';
import { gearStateIn, hasSucceeded, isStranded, obstacleTo, type Pod } from './kubernetes-pod';
import { RunnerLost, type Launch } from './launch';
import { ApiError, RemoteApi, unless } from './remote-api';

export interface KubernetesSettings extends PodSettings {
  url: string;
  namespace: string;
  /** Holds `token` and, for https, `ca.crt`. */
  accountFolder: string;
  pollMs: number;
  /** How long an image may fail to pull, a pod to appear, or the API to answer. */
  patienceMs: number;
}

interface Job {
  metadata: { uid: string };
  status?: { failed?: number };
}

/** What is known of one Job so far. */
interface Progress {
  isCreated: boolean;
  podName?: string;
  loggedBytes: number;
  isLogWhole: boolean;
}

export class KubernetesRunner {
  private readonly api: RemoteApi;
  private readonly jobs: string;
  private readonly core: string;

  constructor(private readonly settings: KubernetesSettings) {
    const read = (name: string): string => readFileSync(join(settings.accountFolder, name), 'utf8').trim();
    this.api = new RemoteApi(settings.url, () => ({
      headers: { authorization: `Bearer ${read('token')}` },
      ca: settings.url.startsWith('https:') ? read('ca.crt') : undefined,
    }));
    this.jobs = `/apis/batch/v1/namespaces/${settings.namespace}/jobs`;
    this.core = `/api/v1/namespaces/${settings.namespace}`;
  }

  async run(launch: Launch, gear: RemoteGear): Promise<void> {
    const { signal } = launch;
    const progress: Progress = { isCreated: false, loggedBytes: 0, isLogWhole: false };
    let troubledSince: number | undefined;
    for (;;) {
      let trouble: string | undefined;
      try {
        if (!progress.isCreated) await this.create(launch, gear);
        progress.isCreated = true;
        const pod = await this.findPod(launch, gear, progress);
        if (pod) await this.follow(pod, launch, progress);
        if (pod && hasSucceeded(pod, launch)) return;
        trouble = pod ? obstacleTo(pod) : 'no pod was made for it; see the events of its Job';
      } catch (error) {
        if (!(error instanceof ApiError)) throw error;
        // Hours of a gear's work are not given up for one refusal, such as that of a token being rotated.
        if (!progress.isCreated && !mayPass(error))
          throw new GearError(`Kubernetes refused the job: ${error.message}.`);
        trouble = error.message;
      }
      troubledSince = trouble ? (troubledSince ?? Date.now()) : undefined;
      if (troubledSince && Date.now() - troubledSince > this.settings.patienceMs)
        throw new GearError(`Kubernetes could not run the job: ${trouble}.`);
      await sleep(this.settings.pollMs, undefined, { signal }).catch(() => signal.throwIfAborted());
    }
  }

  /** Left to itself, the API would keep the Job's pod. */
  async discard(name: string): Promise<void> {
    await this.api
      .json('DELETE', `${this.jobs}/${name}`, { query: { propagationPolicy: 'Background' } })
      .catch(unless(404));
  }

  private async create(launch: Launch, gear: RemoteGear): Promise<void> {
    const job =
      (await this.api
        .json<Job>('POST', this.jobs, { json: kubernetesJob(launch, gear, this.settings) })
        .catch(ifThere)) ?? (await this.api.json<Job>('GET', `${this.jobs}/${launch.name}`));
    const json = kubernetesSecret(launch.name, job.metadata.uid, gear.credential);
    await this.api.json('POST', `${this.core}/secrets`, { json }).catch(ifThere);
  }

  /** Nothing if the Job has not made it yet. */
  private async findPod(
    { name }: Launch,
    { jobId }: RemoteGear,
    progress: Progress,
  ): Promise<Pod | undefined> {
    // To match a label the API reads every pod of the namespace, and to match a name only one.
    const query: Record<string, string> = progress.podName
      ? { fieldSelector: `metadata.name=${progress.podName}` }
      : { labelSelector: `${JOB_LABEL}=${jobId}` };
    const [pod] = (await this.api.json<{ items: Pod[] }>('GET', `${this.core}/pods`, { query })).items;
    if (pod) {
      if (isStranded(pod)) throw new RunnerLost('The pod was deleted, or its node is gone.');
      progress.podName = pod.metadata.name;
      return pod;
    }
    // It may also have gone while no runner was looking.
    const job = await this.api.json<Job>('GET', `${this.jobs}/${name}`).catch(unless(404));
    if (progress.podName || !job || job.status?.failed) throw new RunnerLost('The pod was deleted.');
    return undefined;
  }

  /** Each request gives the log from its start. One that breaks off is taken up at the next look at the pod. */
  private async follow(pod: Pod, { log, signal }: Launch, progress: Progress): Promise<void> {
    const { running, terminated } = gearStateIn(pod) ?? {};
    if (progress.isLogWhole || !(running ?? terminated)) return;
    try {
      const query = { container: 'gear', follow: 'true' };
      const body = await this.api.open('GET', `${this.core}/pods/${pod.metadata.name}/log`, {
        query,
        signal,
      });
      let position = 0;
      for await (const chunk of body as AsyncIterable<Buffer>) {
        const fresh = chunk.subarray(progress.loggedBytes - position);
        position += chunk.length;
        progress.loggedBytes += fresh.length;
        if (fresh.length > 0) log(fresh);
      }
      progress.isLogWhole = terminated !== undefined;
    } catch (error) {
      signal.throwIfAborted();
      if (error instanceof ApiError && error.status === 403) throw error;
    }
  }
}

/** The same status, 409, is given when two requests update the namespace's quota at once, and nothing was made. */
function ifThere(error: unknown): undefined {
  if (error instanceof ApiError && error.reason === 'AlreadyExists') return undefined;
  throw error;
}

function mayPass({ status, message }: ApiError): boolean {
  return [0, 409, 429].includes(status) || status >= 500 || message.includes('exceeded quota');
}
