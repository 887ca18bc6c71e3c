// What a batch finds beside its images and does not process.

export interface Omission {
  readonly path: string;
  readonly reason: string;
}

const MOST_NAMES = 10;

/** A sentence for each reason, with the first of its paths. */
export function describeOmissions(omissions: readonly Omission[]): string[] {
  return [...new Set(omissions.map(({ reason }) => reason))].map((reason) => {
    const paths = omissions.filter((each) => each.reason === reason).map(({ path }) => `'${path}'`);
    const rest = paths.length > MOST_NAMES ? ` and ${paths.length - MOST_NAMES} more` : '';
    return `Skipped ${paths.slice(0, MOST_NAMES).join(', ')}${rest}: ${reason}.`;
  });
}
