# Choose the network's genes, and the number of its jobs.
checkpoint plan_network:
    input:
        plan_network_inputs,
    output:
        receipt=files.receipt("plan_network"),
    log:
        layout.logs / "plan_network.log",
    localrule: True
    conda:
        "../../envs/anchorrep.yaml"
    threads: 1
    resources:
        **wiring.requests("plan_network"),
    params:
        job=wiring.command,
    shell:
        "exec {params.job} plan_network --log={log:q}"


# Take the other genes out of each gene in one tissue, and measure the null. Only a large study has
# this rule's jobs and the next one's: in a small one, the `network` job does their work.
rule whiten:
    input:
        whiten_inputs,
    output:
        receipt=files.receipt("whiten", "{tissue}"),
    log:
        layout.logs / "whiten" / "{tissue}.log",
    conda:
        "../../envs/anchorrep.yaml"
    threads: 1
    resources:
        **wiring.requests("whiten"),
    params:
        job=wiring.command,
    shell:
        "exec {params.job} whiten --tissue={wildcards.tissue:q} --log={log:q}"


# Find which of one part of all gene pairs may belong in the network.
rule screen:
    input:
        screen_inputs,
    output:
        receipt=files.receipt("screen", "{chunk}"),
    log:
        layout.logs / "screen" / "{chunk}.log",
    conda:
        "../../envs/anchorrep.yaml"
    threads: 1
    resources:
        **wiring.requests("screen"),
    params:
        job=wiring.command,
    shell:
        "exec {params.job} screen --chunk={wildcards.chunk} --log={log:q}"


# Find the pairs that pass, and write their tables.
rule network:
    input:
        network_inputs,
    output:
        receipt=files.receipt("network"),
        tables=files.table_files("network"),
    log:
        layout.logs / "network.log",
    conda:
        "../../envs/anchorrep.yaml"
    threads: 1
    resources:
        **wiring.requests("network"),
    params:
        job=wiring.command,
    shell:
        "exec {params.job} network --log={log:q}"


# Find the network's modules, test both in any held-out tissues, and write their tables.
rule modules:
    input:
        modules_inputs,
    output:
        receipt=files.receipt("modules"),
        tables=files.table_files("modules"),
    log:
        layout.logs / "modules.log",
    conda:
        "../../envs/anchorrep.yaml"
    threads: 1
    resources:
        **wiring.requests("modules"),
    params:
        job=wiring.command,
    shell:
        "exec {params.job} modules --log={log:q}"
