/** Tells work that could last for hours that its service is draining. A class only so that Nest can inject it. */
export abstract class Stopping {
  abstract readonly signal: AbortSignal;
}
