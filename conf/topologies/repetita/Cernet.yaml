public: repetita/Cernet
paths: 4
synthetic: true
