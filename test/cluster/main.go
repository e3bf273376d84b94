// Command cluster runs a one-node Kubernetes on loopback, whose container runtime only records what it is given.
//
// It prints one line of JSON that says how to reach it, and stops when its standard input closes.
package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"net"
	"os"

	"k8s.io/client-go/kubernetes"
)

const loopback = "127.0.0.1"

type access struct {
	Server     string `json:"server"`
	Token      string `json:"token"`
	CAFile     string `json:"caFile"`
	Kubeconfig string `json:"kubeconfig"`
	// Containers is the URL at which the runtime tells what each container got.
	Containers string `json:"containers"`
}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: cluster EMPTY_FOLDER")
	}
	folder, ctx := os.Args[1], context.Background()

	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin)
		os.Exit(0)
	}()

	server := startAPIServer(ctx, folder, startEtcd(folder))
	client := kubernetes.NewForConfigOrDie(server.config)
	startControllers(ctx, client, server)
	runtime := newRecordingRuntime(client)
	startKubelet(ctx, folder, client, runtime)

	check(json.NewEncoder(os.Stdout).Encode(access{
		Server:     server.config.Host,
		Token:      server.config.BearerToken,
		CAFile:     server.config.CAFile,
		Kubeconfig: server.kubeconfig,
		Containers: runtime.serve(),
	}))
	select {}
}

func listen() net.Listener {
	return must(net.Listen("tcp", loopback+":0"))
}

func freeAddress() string {
	listener := listen()
	defer listener.Close()
	return listener.Addr().String()
}

// Nothing can be tested on half a cluster, so every failure ends the program.
func check(err error) {
	if err != nil {
		panic(fmt.Sprintf("the test cluster failed: %v", err))
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}
