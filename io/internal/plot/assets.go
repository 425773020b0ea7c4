package plot

import (
	"embed"
	"encoding/base64"
	"encoding/json"
	"errors"
	"io/fs"
	"path"
	"regexp"
)

//go:embed assets
var shared embed.FS

// Files gives the shared scripts and styles together with a page's own, by name. Both stand in a folder
// "assets", and the scripts import each other as if they were in one.
func Files(own fs.FS) (map[string][]byte, error) {
	files := map[string][]byte{}
	for _, folder := range []fs.FS{shared, own} {
		entries, err := fs.ReadDir(folder, "assets")
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			if files[entry.Name()] != nil {
				return nil, errors.New("two assets are named " + entry.Name())
			}
			if files[entry.Name()], err = fs.ReadFile(folder, path.Join("assets", entry.Name())); err != nil {
				return nil, err
			}
		}
	}
	return files, nil
}

var relativeImport = regexp.MustCompile(`(?m)^(import .* from ")\./([\w.]+";)\r?$`)

// ImportMap packs a script and all that it imports into the JSON of an import map, so that one HTML file
// can hold them. The page then runs `import "NAME"`.
func ImportMap(files map[string][]byte, entry string) ([]byte, error) {
	imports := map[string]string{}
	for waiting := []string{entry}; len(waiting) > 0; waiting = waiting[1:] {
		name := waiting[0]
		if imports[name] != "" {
			continue
		}
		if files[name] == nil {
			return nil, errors.New("no script is named " + name)
		}
		for _, match := range relativeImport.FindAllSubmatch(files[name], -1) {
			waiting = append(waiting, string(match[2][:len(match[2])-len(`";`)]))
		}
		// A data: address has no folder, so each import must be a bare name that the map resolves.
		source := relativeImport.ReplaceAll(files[name], []byte("$1$2"))
		imports[name] = "data:text/javascript;base64," + base64.StdEncoding.EncodeToString(source)
	}
	return json.Marshal(map[string]any{"imports": imports})
}
