# All the cores of this machine. To bound the memory too, add --resources mem_mb=N.
cores: all
keep-going: true
rerun-incomplete: true
