package main

import (
	"context"
	"os"
	"path/filepath"
	"time"

	cadvisorapi "github.com/google/cadvisor/lib/model"
	v1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/client-go/kubernetes"
	"k8s.io/client-go/tools/record"
	critest "k8s.io/cri-api/pkg/apis/testing"
	"k8s.io/klog/v2"
	"k8s.io/kubernetes/pkg/api/legacyscheme"
	"k8s.io/kubernetes/pkg/kubelet"
	kubeletconfig "k8s.io/kubernetes/pkg/kubelet/apis/config"
	cadvisortest "k8s.io/kubernetes/pkg/kubelet/cadvisor/testing"
	"k8s.io/kubernetes/pkg/kubelet/cm"
	"k8s.io/kubernetes/pkg/kubemark"
	"k8s.io/kubernetes/pkg/volume/util/hostutil"
	"k8s.io/kubernetes/pkg/volume/util/subpath"
)

// A node that is named by its address needs no DNS lookup.
const nodeName = loopback

// startKubelet runs the real kubelet and volume plug-ins, with everything that would change the machine replaced.
func startKubelet(ctx context.Context, folder string, client *kubernetes.Clientset, runtime *recordingRuntime) {
	kubelet.ContainerLogsDir = filepath.Join(folder, "container-logs")
	// Probes and hooks dial the pod's address, so it is a loopback address that nothing else uses.
	critest.FakePodSandboxIPs = []string{"127.77.0.1"}

	flags, config := kubemark.GetHollowKubeletConfig(&kubemark.HollowKubeletOptions{NodeName: nodeName, MaxPods: 2000})
	// kubemark has made its folders in /tmp, where nothing would remove them.
	check(os.RemoveAll(flags.RootDirectory))
	flags.RootDirectory = filepath.Join(folder, "kubelet")
	config.PodLogsDir = filepath.Join(folder, "pod-logs")
	config.StaticPodPath = ""
	config.EnableServer = false
	config.MakeIPTablesUtilChains = false
	config.ImageServiceEndpoint = ""
	config.ResolverConfig = ""
	config.EvictionHard = nil
	config.LocalStorageCapacityIsolation = false
	config.MaxOpenFiles = 16384
	config.RegistryPullQPS = 0
	config.SyncFrequency.Duration = 3 * time.Second
	// By default the kubelet reads config from a cache. On a loaded machine that lags, and a new pod gets the old value.
	config.ConfigMapAndSecretChangeDetectionStrategy = kubeletconfig.GetChangeDetectionStrategy

	node := kubemark.NewHollowKubelet(flags, config, client, client, &largeMachine{},
		critest.NewFakeImageService(), runtime, cm.NewStubContainerManager())
	// The real prober runs, because a sidecar must pass its startup probe. The runtime lets every exec probe pass.
	node.KubeletDeps.ProbeManager = nil
	node.KubeletDeps.HostUtil = unsharedHost{hostutil.NewHostUtil()}
	node.KubeletDeps.Subpather = &resolvedSubpaths{}
	// A volume that cannot be set up shows only in an event.
	node.KubeletDeps.Recorder = eventRecorder(client)
	go node.Run(ctx)

	waitUntil(ctx, func() bool {
		registered, err := client.CoreV1().Nodes().Get(ctx, nodeName, metav1.GetOptions{})
		return err == nil && isReady(registered)
	})
}

func isReady(node *v1.Node) bool {
	for _, condition := range node.Status.Conditions {
		if condition.Type == v1.NodeReady {
			return condition.Status == v1.ConditionTrue
		}
	}
	return false
}

type largeMachine struct{ cadvisortest.Fake }

func (*largeMachine) MachineInfo(klog.Logger) (*cadvisorapi.MachineInfo, error) {
	return &cadvisorapi.MachineInfo{NumCores: 4096, MemoryCapacity: 1 << 44}, nil
}

// unsharedHost leaves the machine's mounts alone.
type unsharedHost struct{ *hostutil.HostUtil }

func (unsharedHost) MakeRShared(string) error { return nil }

// resolvedSubpaths hands over the target that a bind mount would hold on to, without mounting it.
type resolvedSubpaths struct{ subpath.FakeSubpath }

func (*resolvedSubpaths) PrepareSafeSubpath(path subpath.Subpath) (string, func(), error) {
	target, err := filepath.EvalSymlinks(path.Path)
	return target, nil, err
}

func (*resolvedSubpaths) SafeMakeDir(path, base string, mode os.FileMode) error {
	return os.MkdirAll(filepath.Join(base, path), mode)
}

func eventRecorder(client kubernetes.Interface) record.EventRecorderLogger {
	broadcaster := record.NewBroadcaster()
	broadcaster.StartEventWatcher(func(event *v1.Event) {
		// The other events would only slow the API server down.
		if event.Reason == "FailedMount" {
			_, _ = client.CoreV1().Events(event.Namespace).Create(context.Background(), event, metav1.CreateOptions{})
		}
	})
	return broadcaster.NewRecorder(legacyscheme.Scheme, v1.EventSource{Component: "kubelet"})
}
