package main

import (
	"context"
	"log"
	"os"
	"time"

	v1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/client-go/informers"
	"k8s.io/client-go/kubernetes"
	"k8s.io/client-go/tools/cache"
	"k8s.io/client-go/util/flowcontrol"
	"k8s.io/client-go/util/keyutil"
	"k8s.io/klog/v2"
	"k8s.io/kubernetes/pkg/controller/certificates/rootcacertpublisher"
	"k8s.io/kubernetes/pkg/controller/daemon"
	"k8s.io/kubernetes/pkg/controller/deployment"
	"k8s.io/kubernetes/pkg/controller/job"
	"k8s.io/kubernetes/pkg/controller/replicaset"
	accounts "k8s.io/kubernetes/pkg/controller/serviceaccount"
	"k8s.io/kubernetes/pkg/controller/statefulset"
	"k8s.io/kubernetes/pkg/serviceaccount"
)

const workers = 4

// startControllers runs the workload controllers, and those that every pod's service account depends on.
func startControllers(ctx context.Context, client kubernetes.Interface, server apiServer) {
	factory := informers.NewSharedInformerFactory(client, 0)
	core, apps, logger := factory.Core().V1(), factory.Apps().V1(), klog.FromContext(ctx)
	rootCA := must(os.ReadFile(server.config.CAFile))
	tokens := must(serviceaccount.JWTTokenGenerator(serviceaccount.LegacyIssuer, must(keyutil.ParsePrivateKeyPEM(server.signingKey))))

	controllers := []interface{ Run(context.Context, int) }{
		must(deployment.NewDeploymentController(ctx, apps.Deployments(), apps.ReplicaSets(), core.Pods(), client)),
		replicaset.NewReplicaSetController(ctx, apps.ReplicaSets(), core.Pods(), client, replicaset.BurstReplicas),
		statefulset.NewStatefulSetController(ctx, core.Pods(), apps.StatefulSets(), core.PersistentVolumeClaims(), apps.ControllerRevisions(), client),
		must(daemon.NewDaemonSetsController(ctx, apps.DaemonSets(), apps.ControllerRevisions(), core.Pods(), core.Nodes(), client, flowcontrol.NewBackOff(time.Second, time.Minute))),
		must(job.NewController(ctx, client, core.Pods(), factory.Batch().V1().Jobs(), nil, nil)),
		must(accounts.NewServiceAccountsController(logger, core.ServiceAccounts(), core.Namespaces(), client, accounts.DefaultServiceAccountsControllerOptions())),
		must(accounts.NewTokensController(logger, core.ServiceAccounts(), core.Secrets(), client, accounts.TokensControllerOptions{TokenGenerator: tokens, RootCA: rootCA})),
		must(rootcacertpublisher.NewPublisher(core.ConfigMaps(), core.Namespaces(), client, rootCA)),
	}
	schedule := func(pod any) { go bindToNode(ctx, client, pod.(*v1.Pod)) }
	must(core.Pods().Informer().AddEventHandler(cache.ResourceEventHandlerFuncs{AddFunc: schedule}))

	factory.Start(ctx.Done())
	for _, controller := range controllers {
		go controller.Run(ctx, workers)
	}
}

// bindToNode stands in for the scheduler: there is one node, and every pod fits.
func bindToNode(ctx context.Context, client kubernetes.Interface, pod *v1.Pod) {
	if pod.Spec.NodeName != "" || len(pod.Spec.SchedulingGates) > 0 {
		return
	}
	binding := &v1.Binding{
		ObjectMeta: metav1.ObjectMeta{Name: pod.Name, UID: pod.UID},
		Target:     v1.ObjectReference{Kind: "Node", Name: nodeName},
	}
	if err := client.CoreV1().Pods(pod.Namespace).Bind(ctx, binding, metav1.CreateOptions{}); err != nil {
		log.Printf("pod %s/%s was not bound: %v", pod.Namespace, pod.Name, err)
	}
}
