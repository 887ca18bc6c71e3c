// `VxError`, its statuses, and helpers that add where an error happened.

/** The OpenVX names of the ways in which a call can fail. */
export type Status =
  | 'VX_FAILURE'
  | 'VX_ERROR_NOT_IMPLEMENTED'
  | 'VX_ERROR_NOT_SUPPORTED'
  | 'VX_ERROR_NOT_SUFFICIENT'
  | 'VX_ERROR_NOT_ALLOCATED'
  | 'VX_ERROR_NOT_COMPATIBLE'
  | 'VX_ERROR_NO_RESOURCES'
  | 'VX_ERROR_NO_MEMORY'
  | 'VX_ERROR_OPTIMIZED_AWAY'
  | 'VX_ERROR_INVALID_PARAMETERS'
  | 'VX_ERROR_INVALID_MODULE'
  | 'VX_ERROR_INVALID_REFERENCE'
  | 'VX_ERROR_INVALID_LINK'
  | 'VX_ERROR_INVALID_FORMAT'
  | 'VX_ERROR_INVALID_DIMENSION'
  | 'VX_ERROR_INVALID_VALUE'
  | 'VX_ERROR_INVALID_TYPE'
  | 'VX_ERROR_INVALID_GRAPH'
  | 'VX_ERROR_INVALID_NODE'
  | 'VX_ERROR_INVALID_SCOPE'
  | 'VX_ERROR_GRAPH_SCHEDULED'
  | 'VX_ERROR_GRAPH_ABANDONED'
  | 'VX_ERROR_MULTIPLE_WRITERS'
  | 'VX_ERROR_REFERENCE_NONZERO'
  | 'VX_ERROR_TIMEOUT'
  | 'VX_ERROR_GRAPH_NOT_VERIFIED';

/** The error that the library throws for every failure. Test its `status` in code, and show its `message` to people. */
export class VxError extends Error {
  override readonly name = 'VxError';

  constructor(
    /** The OpenVX name of the failure. */
    readonly status: Status,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** The message of anything that was thrown. */
export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Says where `error` happened. A VxError keeps its status; anything else becomes the cause of one. */
export function locate(where: string, error: unknown, status: Status = 'VX_FAILURE'): VxError {
  return new VxError(error instanceof VxError ? error.status : status, `${where}: ${messageOf(error)}`, {
    cause: error,
  });
}

/** The keys that lead to a value inside plain data. */
export type Path = readonly PropertyKey[];

const blamedPaths = new WeakMap<object, Path>();

/** Notes which part of the data that was given `error` is about, so that a file's reader can find its line. */
export function blame(error: VxError, path: Path): VxError {
  blamedPaths.set(error, path);
  return error;
}

export const blamedPath = (error: unknown): Path | undefined => blamedPaths.get(error as object);
