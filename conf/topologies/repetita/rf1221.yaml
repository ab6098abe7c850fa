public: repetita/rf1221_real_hard
paths: 4
synthetic: true
