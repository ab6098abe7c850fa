public: repetita/UsCarrier
paths: 4
synthetic: true
