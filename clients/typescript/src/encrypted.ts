import { createCipheriv, createDecipheriv, createHmac, hkdfSync, randomBytes } from 'node:crypto'
import { text } from './codec.js'

// This starts a ciphertext, and is its associated data. The nonce, the encrypted text and the tag follow.
const version = Uint8Array.of(1)
const nonceEnd = 13
const authTagLength = 16

/**
 * Encrypts the texts of one property, so that the server can match them and cannot read them. The Go and Python
 * clients use the same format.
 */
export class EncryptedField {
  readonly #cipherKey: Uint8Array
  readonly #tokenKey: Uint8Array

  /**
   * @param key 32 secret random bytes.
   * @param name Such as `Patient.ssn`. Each name gets keys of its own, so it must never change.
   */
  constructor(key: Uint8Array, name: string) {
    if (!(key instanceof Uint8Array) || key.length !== 32 || !name) throw new TypeError('an encrypted field needs a key of 32 random bytes, and a name')
    const keys = new Uint8Array(hkdfSync('sha256', key, '', `sett encrypted field ${text(name)}`, 64))
    this.#cipherKey = keys.subarray(0, 32)
    this.#tokenKey = keys.subarray(32)
  }

  /** Returns what encrypted_match takes to find a text. */
  token(plain: string): string {
    return createHmac('sha256', this.#tokenKey).update(text(plain)).digest('hex')
  }

  /** Returns the value to store. */
  encrypt(plain: string): { ciphertext: Uint8Array; token: string } {
    const nonce = randomBytes(nonceEnd - version.length)
    const cipher = createCipheriv('aes-256-gcm', this.#cipherKey, nonce).setAAD(version)
    return { ciphertext: Buffer.concat([version, nonce, cipher.update(text(plain)), cipher.final(), cipher.getAuthTag()]), token: this.token(plain) }
  }

  /** Returns the text of a stored value. */
  decrypt(stored: unknown): string {
    let cause: unknown
    try {
      const { ciphertext, token } = stored as { ciphertext: Uint8Array | string; token: unknown }
      const sealed = typeof ciphertext === 'string' ? Buffer.from(ciphertext, 'base64') : ciphertext
      const cipher = createDecipheriv('aes-256-gcm', this.#cipherKey, sealed.subarray(version.length, nonceEnd), { authTagLength })
      cipher.setAAD(version).setAuthTag(sealed.subarray(-authTagLength))
      const plain = Buffer.concat([cipher.update(sealed.subarray(nonceEnd, -authTagLength)), cipher.final()]).toString()
      if (sealed[0] === version[0] && token === this.token(plain)) return plain
    } catch (error) {
      cause = error
    }
    throw new Error('the value cannot be decrypted: it was not encrypted with this key and name, or it has been changed', { cause })
  }
}
