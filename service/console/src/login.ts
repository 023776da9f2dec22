import { records, session } from './api'
import { fill, h } from './dom'
import { failure } from './failure'
import { textOf } from './value'

/** currentUser returns who the server takes the console for: nobody, if it has no users. */
export async function currentUser(): Promise<string> {
  return textOf((await records({ text: 'SHOW CURRENT USER' }))[0]?.user)
}

/** loginDialog asks for a password or a token. It covers the page, which keeps what has been typed there. */
export function loginDialog(entered: (user: string) => void): HTMLDialogElement {
  const name = h('input', { autocomplete: 'username', autocapitalize: 'off', required: true })
  const secret = h('input', { type: 'password', autocomplete: 'current-password', required: true })
  const nameField = h('label', null, 'User', name)
  const secretName = h('span', null, 'Password')
  const outcome = h('div')
  const other = h('button.link', { type: 'button' }, 'Use a token')
  other.onclick = () => {
    const token = (name.disabled = nameField.hidden = !name.disabled)
    fill(secretName, token ? 'Token' : 'Password')
    fill(other, token ? 'Use a password' : 'Use a token')
  }
  const submit = async () => {
    const pair = String.fromCharCode(...new TextEncoder().encode(`${name.value}:${secret.value}`))
    session.authorization = name.disabled ? `Bearer ${secret.value.trim()}` : `Basic ${btoa(pair)}`
    try {
      const user = await currentUser()
      secret.value = ''
      fill(outcome)
      dialog.close()
      entered(user)
    } catch (error) {
      session.authorization = ''
      fill(outcome, failure(error))
    }
  }
  const dialog = h('dialog.login', { oncancel: (event: Event) => event.preventDefault(), ariaLabel: 'Log in' },
    h('form', { onsubmit: (event: Event) => (event.preventDefault(), void submit()) },
      h('img', { src: '/console/icon.svg', alt: '' }),
      h('h2', null, 'Log in to Sett'),
      nameField, h('label', null, secretName, secret), outcome,
      h('button.primary', null, 'Log in'), other))
  return dialog
}
