/** A fault that the user can mend. The message names the place and the mend; exit status 2. */
export class InputError extends Error {
  override name = 'InputError';
}

/** A failure of the machine or the cluster, whose message says enough without a stack trace. */
export class Failure extends Error {
  override name = 'Failure';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, such as "ENOENT". */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

const SYSTEM_REASONS: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of the path is a file, not a folder',
  EEXIST: 'a file is in the way',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
};

/** Why a file operation failed, in plain words. */
export function reasonOf(error: unknown): string {
  return SYSTEM_REASONS[codeOf(error) ?? ''] ?? messageOf(error);
}
