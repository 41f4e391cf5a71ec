// What the status of a gear's pod says.
import { GearError } from '@larmor/gears';
import { outOfMemory, requireSuccess, RunnerLost, type Launch } from './launch';

interface ContainerStatus {
  name: string;
  state?: {
    waiting?: { reason?: string; message?: string };
    running?: object;
    terminated?: { exitCode: number; reason?: string; message?: string };
  };
}

export interface Pod {
  metadata: { name: string; deletionTimestamp?: string };
  status?: {
    phase?: string;
    reason?: string;
    message?: string;
    conditions?: { type: string; status: string; message?: string }[];
    initContainerStatuses?: ContainerStatus[];
    containerStatuses?: ContainerStatus[];
  };
}

const STARTING = ['PodInitializing', 'ContainerCreating'];

export function gearStateIn(pod: Pod): ContainerStatus['state'] {
  return containersOf(pod).find(({ name }) => name === 'gear')?.state;
}

/** Throws if the pod has failed. */
export function hasSucceeded(pod: Pod, launch: Launch): boolean {
  if (pod.status?.phase === 'Failed') throwFailure(pod, launch);
  return pod.status?.phase === 'Succeeded';
}

/** A pod whose node has gone stays listed as unfinished, long after the time by which it was to be deleted. */
export function isStranded({ metadata, status }: Pod): boolean {
  const hasEnded = status?.phase === 'Succeeded' || status?.phase === 'Failed';
  return !hasEnded && Date.parse(metadata.deletionTimestamp ?? '') < Date.now();
}

/** A pod that waits for room on a node has none: it may wait for as long as the job may take. */
export function obstacleTo(pod: Pod): string | undefined {
  const waiting = containersOf(pod)
    .map(({ state }) => state?.waiting)
    .find((each) => each?.reason && !STARTING.includes(each.reason));
  return waiting && (waiting.message ?? waiting.reason);
}

function throwFailure(pod: Pod, launch: Launch): never {
  const { reason, message, conditions = [] } = pod.status ?? {};
  const disruption = conditions.find(({ type, status }) => type === 'DisruptionTarget' && status === 'True');
  const { name, state } = containersOf(pod).find((each) => each.state?.terminated?.exitCode) ?? {};
  if (!state?.terminated || disruption || reason === 'Evicted' || pod.metadata.deletionTimestamp)
    throw new RunnerLost(
      `The pod was stopped: ${disruption?.message ?? message ?? reason ?? 'it was deleted'}`,
    );
  const { terminated } = state;
  if (name === 'gear' && terminated.reason === 'OOMKilled') throw outOfMemory(launch);
  if (name === 'gear' && !terminated.message) requireSuccess(terminated.exitCode);
  throw new GearError(
    `The pod's ${name} container failed: ${terminated.message?.trim() ?? terminated.reason}`,
  );
}

function containersOf({ status }: Pod): ContainerStatus[] {
  return [...(status?.initContainerStatuses ?? []), ...(status?.containerStatuses ?? [])];
}
