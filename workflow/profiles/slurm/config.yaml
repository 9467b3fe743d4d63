# To name a partition or an account, add --default-resources slurm_partition=NAME slurm_account=NAME.
executor: slurm
jobs: 200
keep-going: true
rerun-incomplete: true
# A job that ran out of memory or time gets twice as much.
retries: 1
# Files may take a while to show on a shared file system.
latency-wait: 60
