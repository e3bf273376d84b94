package main

import (
	"context"
	"encoding/json"
	"net/http"
	"slices"
	"sync"
	"time"

	v1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/client-go/kubernetes"
	cri "k8s.io/cri-api/pkg/apis/runtime/v1"
	critest "k8s.io/cri-api/pkg/apis/testing"
)

// container is what the kubelet handed over for one container. Values are bytes, because they need not be UTF-8.
type container struct {
	Pod    string            `json:"pod"`
	PodUID string            `json:"podUid"`
	Name   string            `json:"name"`
	Env    map[string][]byte `json:"env"`
	Argv   [][]byte          `json:"argv"`
	// Files are read when they are asked for, so that they show a live update.
	Files map[string]file `json:"files"`

	namespace string
	mounts    []mount
}

// recordingRuntime is a container runtime that pulls and runs nothing.
type recordingRuntime struct {
	*critest.FakeRuntimeService
	client     kubernetes.Interface
	containers sync.Map
}

func newRecordingRuntime(client kubernetes.Interface) *recordingRuntime {
	fake := critest.NewFakeRuntimeService()
	fake.FakeStatus = &cri.RuntimeStatus{Conditions: []*cri.RuntimeCondition{
		{Type: cri.RuntimeReady, Status: true},
		{Type: cri.NetworkReady, Status: true},
	}}
	return &recordingRuntime{FakeRuntimeService: fake, client: client}
}

func (r *recordingRuntime) CreateContainer(ctx context.Context, sandboxID string, config *cri.ContainerConfig, sandbox *cri.PodSandboxConfig) (string, error) {
	id, err := r.FakeRuntimeService.CreateContainer(ctx, sandboxID, config, sandbox)
	if err != nil {
		return "", err
	}
	given := container{
		Pod:       sandbox.Metadata.Name,
		PodUID:    sandbox.Metadata.Uid,
		Name:      config.Metadata.Name,
		Env:       map[string][]byte{},
		Argv:      [][]byte{},
		namespace: sandbox.Metadata.Namespace,
		mounts:    bind(config.Mounts),
	}
	for _, variable := range config.Envs {
		given.Env[variable.Key] = []byte(variable.Value)
	}
	for _, argument := range slices.Concat(config.Command, config.Args) {
		given.Argv = append(given.Argv, []byte(argument))
	}
	r.containers.Store(id, given)
	return id, nil
}

// StartContainer lets an init container succeed at once. Every other container runs until it is stopped.
func (r *recordingRuntime) StartContainer(ctx context.Context, id string) error {
	if err := r.FakeRuntimeService.StartContainer(ctx, id); err != nil {
		return err
	}
	stored, _ := r.containers.Load(id)
	started := stored.(container)
	pod, err := r.client.CoreV1().Pods(started.namespace).Get(ctx, started.Pod, metav1.GetOptions{})
	if err != nil {
		return err
	}
	if slices.ContainsFunc(pod.Spec.InitContainers, func(c v1.Container) bool { return c.Name == started.Name && c.RestartPolicy == nil }) {
		r.Lock()
		defer r.Unlock()
		r.Containers[id].State, r.Containers[id].FinishedAt = cri.ContainerState_CONTAINER_EXITED, time.Now().UnixNano()
	}
	return nil
}

// serve answers GET /NAMESPACE with every container that was ever created there, and returns its own URL.
func (r *recordingRuntime) serve() string {
	listener := listen()
	go http.Serve(listener, http.HandlerFunc(func(response http.ResponseWriter, request *http.Request) {
		found := []container{}
		for _, stored := range r.containers.Range {
			if given := stored.(container); "/"+given.namespace == request.URL.Path {
				given.Files = visibleFiles(given.mounts)
				found = append(found, given)
			}
		}
		_ = json.NewEncoder(response).Encode(found)
	}))
	return "http://" + listener.Addr().String()
}
