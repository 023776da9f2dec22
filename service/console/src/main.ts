import { session } from './api'
import { fill, h } from './dom'
import { currentUser, loginDialog } from './login'
import { Workbench } from './workbench'

const workbench = new Workbench()
const account = h('span.account')
const login = loginDialog(enter)

function enter(user: string): void {
  // Loading the page again forgets the login, and all that it has read.
  if (session.authorization) fill(account, h('b', null, user), h('button.link', { onclick: () => location.reload() }, 'Log out'))
  void workbench.enter()
}

session.onUnauthorized = () => {
  // Sending a stale password again would count as guessing.
  session.authorization = ''
  if (!login.open) login.showModal()
}

fill(document.body,
  h('header.top', null,
    h('img', { src: '/console/icon.svg', alt: '' }), h('h1', null, 'Sett'), h('span.host', null, location.host),
    h('a', { href: '/openapi.json', target: '_blank' }, 'API'), h('a', { href: '/console/licences.txt', target: '_blank' }, 'Licences'), account),
  workbench.element,
  login)

// After any other failure, the sidebar meets the same one and shows it.
currentUser().then(enter, () => login.open || enter(''))
