package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	cri "k8s.io/cri-api/pkg/apis/runtime/v1"
)

var configVolume = regexp.MustCompile(`/volumes/kubernetes\.io~(configmap|secret|projected|downward-api)/`)

type file struct {
	Content []byte `json:"content"`
	Mode    string `json:"mode"`
}

// mount imitates a bind mount. A bound file keeps its content when the original is replaced, and a folder does not.
type mount struct {
	path, hostPath string
	boundFile      *file
}

// bind returns the mounts with the outer ones first.
func bind(mounts []*cri.Mount) []mount {
	bound := make([]mount, len(mounts))
	for i, given := range mounts {
		bound[i] = mount{path: filepath.Join("/", given.ContainerPath), hostPath: given.HostPath}
		if content, isFile := readFile(given.HostPath); isFile {
			bound[i].boundFile = &content
		}
	}
	slices.SortStableFunc(bound, func(a, b mount) int { return len(a.path) - len(b.path) })
	return bound
}

// visibleFiles lists what a process would find in its config volumes, by absolute path.
func visibleFiles(mounts []mount) map[string]file {
	files := map[string]file{}
	for _, m := range mounts {
		maps.DeleteFunc(files, func(path string, _ file) bool { return strings.HasPrefix(path+"/", m.path+"/") })
		switch {
		case !configVolume.MatchString(m.hostPath):
		case m.boundFile != nil:
			files[m.path] = *m.boundFile
		default:
			addTree(files, m.path, m.hostPath)
		}
	}
	return files
}

func addTree(files map[string]file, path, hostPath string) {
	// A folder that an update has deleted reads as empty, as it does through a bind mount.
	children, _ := os.ReadDir(hostPath)
	for _, child := range children {
		// These are the kubelet's own: "..data", and the folder that it points to.
		if strings.HasPrefix(child.Name(), "..") && strings.HasPrefix(filepath.Base(filepath.Dir(hostPath)), "kubernetes.io~") {
			continue
		}
		childPath, childHostPath := filepath.Join(path, child.Name()), filepath.Join(hostPath, child.Name())
		if content, isFile := readFile(childHostPath); isFile {
			files[childPath] = content
		} else {
			addTree(files, childPath, childHostPath)
		}
	}
}

func readFile(path string) (file, bool) {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return file{}, false
	}
	content, err := os.ReadFile(path)
	return file{Content: content, Mode: fmt.Sprintf("%04o", info.Mode().Perm())}, err == nil
}
