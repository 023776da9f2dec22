// Package spell writes values and targets as the schema's messages show them, so that the statements, the enforcement
// and the valid-time engine all say the same thing the same way. Users see these texts, and tests compare them.
package spell
