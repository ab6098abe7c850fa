public: repetita/synth50_opt_hard
paths: 4
synthetic: true
