public: repetita/rf1755_real_hard
paths: 4
synthetic: true
