public: repetita/rf6461_real_hard
paths: 4
synthetic: true
