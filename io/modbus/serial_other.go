//go:build !unix

package modbus

import (
	"errors"

	"ariete/io/config"
)

func openSerial(config.Bus, string) (client, error) {
	return nil, errors.New("serial lines need Linux or another Unix")
}
