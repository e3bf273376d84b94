// Reads env files with Docker Compose's own parser. It takes a JSON list of cases, and prints a JSON list of results.
package main

import (
	"encoding/json"
	"log"
	"os"
	"strings"

	"github.com/compose-spec/compose-go/v2/dotenv"
)

type envFile struct {
	Text      string
	Variables map[string]string
}

// read returns nil for a file that Compose refuses.
func read(file envFile) map[string]string {
	values, err := dotenv.ParseWithLookup(strings.NewReader(file.Text), func(name string) (string, bool) {
		value, isSet := file.Variables[name]
		return value, isSet
	})
	if err != nil {
		return nil
	}
	return values
}

func main() {
	var files []envFile
	if err := json.NewDecoder(os.Stdin).Decode(&files); err != nil {
		log.Fatal(err)
	}
	results := make([]map[string]string, len(files))
	for index, file := range files {
		results[index] = read(file)
	}
	if err := json.NewEncoder(os.Stdout).Encode(results); err != nil {
		log.Fatal(err)
	}
}
