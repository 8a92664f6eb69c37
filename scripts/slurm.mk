.PHONY: test-slurm

# Runs scripts/slurm-survey on a real Slurm of one node, which listens on loopback alone.
test-slurm: tools
	@scripts/need slurm-wlm:slurmctld munge:munged iproute2:ss
	$(CARGO) build --locked --bin shadowline
	scripts/test-slurm "$${CARGO_TARGET_DIR:-target}/debug/shadowline"
