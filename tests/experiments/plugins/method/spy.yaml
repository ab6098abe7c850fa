_target_: mocks.Mock
act: spy
notes: ${oc.env:MOCK_NOTES}
