package main

import (
	"context"
	"crypto/rand"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"time"

	"go.etcd.io/etcd/server/v3/embed"
	"k8s.io/apimachinery/pkg/util/wait"
	"k8s.io/client-go/kubernetes"
	"k8s.io/client-go/rest"
	"k8s.io/client-go/tools/clientcmd"
	clientcmdapi "k8s.io/client-go/tools/clientcmd/api"
	"k8s.io/client-go/util/cert"
	"k8s.io/client-go/util/keyutil"
	apiserver "k8s.io/kubernetes/cmd/kube-apiserver/app"
)

type apiServer struct {
	config     *rest.Config
	kubeconfig string
	// signingKey signs service account tokens.
	signingKey []byte
}

// startEtcd returns the URL for clients.
func startEtcd(folder string) string {
	clients := []url.URL{{Scheme: "http", Host: freeAddress()}}
	peers := []url.URL{{Scheme: "http", Host: freeAddress()}}
	config := embed.NewConfig()
	config.Dir = filepath.Join(folder, "etcd")
	config.ListenClientUrls, config.AdvertiseClientUrls = clients, clients
	config.ListenPeerUrls, config.AdvertisePeerUrls = peers, peers
	config.InitialCluster = config.InitialClusterFromName(config.Name)
	config.UnsafeNoFsync = true
	config.LogLevel = "error"
	<-must(embed.StartEtcd(config)).Server.ReadyNotify()
	return clients[0].String()
}

func startAPIServer(ctx context.Context, folder, etcd string) apiServer {
	write := func(name string, content []byte) string {
		path := filepath.Join(folder, name)
		check(os.WriteFile(path, content, 0o600))
		return path
	}
	certificate, key, err := cert.GenerateSelfSignedCertKey(loopback, nil, nil)
	check(err)
	address, token, signingKey := freeAddress(), rand.Text(), must(keyutil.MakeEllipticPrivateKeyPEM())
	_, port, err := net.SplitHostPort(address)
	check(err)
	certificateFile, signingKeyFile := write("server.crt", certificate), write("signing.key", signingKey)

	command := apiserver.NewAPIServerCommand()
	command.SetArgs([]string{
		"--etcd-servers=" + etcd,
		"--bind-address=" + loopback,
		"--advertise-address=" + loopback,
		"--secure-port=" + port,
		"--cert-dir=" + folder,
		"--tls-cert-file=" + certificateFile,
		"--tls-private-key-file=" + write("server.key", key),
		"--token-auth-file=" + write("tokens.csv", []byte(token+",admin,admin,system:masters\n")),
		"--service-account-issuer=https://" + address,
		"--service-account-key-file=" + signingKeyFile,
		"--service-account-signing-key-file=" + signingKeyFile,
		"--service-cluster-ip-range=10.96.0.0/16",
		"--allow-privileged",
		"--enable-priority-and-fairness=false",
		// An endpoint cannot be a loopback address, and no controller here would lift the taint of a new node.
		"--endpoint-reconciler-type=none",
		"--disable-admission-plugins=TaintNodesByCondition",
	})
	go func() { check(command.Execute()) }()

	server := apiServer{
		config: &rest.Config{
			Host:            "https://" + address,
			BearerToken:     token,
			TLSClientConfig: rest.TLSClientConfig{CAFile: certificateFile},
			QPS:             -1,
		},
		kubeconfig: filepath.Join(folder, "kubeconfig"),
		signingKey: signingKey,
	}
	check(clientcmd.WriteToFile(clientcmdapi.Config{
		Clusters:       map[string]*clientcmdapi.Cluster{"test": {Server: server.config.Host, CertificateAuthority: certificateFile}},
		AuthInfos:      map[string]*clientcmdapi.AuthInfo{"test": {Token: token}},
		Contexts:       map[string]*clientcmdapi.Context{"test": {Cluster: "test", AuthInfo: "test"}},
		CurrentContext: "test",
	}, server.kubeconfig))

	health := kubernetes.NewForConfigOrDie(server.config).Discovery().RESTClient()
	waitUntil(ctx, func() bool { return health.Get().AbsPath("/readyz").Do(ctx).Error() == nil })
	return server
}

func waitUntil(ctx context.Context, holds func() bool) {
	check(wait.PollUntilContextTimeout(ctx, 100*time.Millisecond, 3*time.Minute, true,
		func(context.Context) (bool, error) { return holds(), nil }))
}
