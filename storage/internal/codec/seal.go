package codec

import (
	"encoding/binary"
	"hash/crc32"
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Checksum returns the CRC-32C of data.
func Checksum(data []byte) uint32 { return crc32.Checksum(data, castagnoli) }

// Seal appends a checksum that also covers the key, so that a value cannot pass for another.
func Seal(key, body []byte) []byte {
	return binary.LittleEndian.AppendUint32(body, crc32.Update(Checksum(key), castagnoli, body))
}

// Unseal undoes Seal, and reports whether the checksum is right.
func Unseal(key, data []byte) ([]byte, bool) {
	size := len(data) - crc32.Size
	if size < 0 {
		return nil, false
	}
	return data[:size:size], crc32.Update(Checksum(key), castagnoli, data[:size]) == binary.LittleEndian.Uint32(data[size:])
}
