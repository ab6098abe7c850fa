public: repetita/rf1239_real_hard
paths: 4
synthetic: true
