// Held at 1.5.1, which has no types: 1.6.0 crashes Node 20 as it loads.
declare module 'fs-native-extensions' {
  /** Locks an open file until it is closed. False if another open file holds the lock. */
  export function tryLock(fd: number): boolean;
}
