import { h, openDialog } from './dom.ts';

const KEY = 'kith-token';
let asking: Promise<void> | undefined;

/** Kept for as long as the tab is open. */
export function savedToken(): string | null {
  return sessionStorage.getItem(KEY);
}

/** Resolves once the dialog closes. Everyone who asks meanwhile shares it. */
export function askForToken(problem?: string): Promise<void> {
  asking ??= new Promise<void>((resolve) => {
    const input = h('input', { type: 'password', required: true, pattern: '\\s*[!-~]+\\s*', autocomplete: 'off' });
    openDialog(
      'This server needs a token',
      (dialog) => {
        sessionStorage.setItem(KEY, input.value.trim());
        dialog.close();
      },
      h('p', {}, 'Enter the value of --token, or of --read-token to look without changing anything.'),
      problem && h('p', { className: 'problem', role: 'alert' }, problem),
      h('label', {}, 'Token', input),
      h('div', { className: 'actions' }, h('button', { className: 'primary' }, 'Connect')),
    ).addEventListener('close', () => {
      asking = undefined;
      resolve();
    });
  });
  return asking;
}
