_target_: mocks.Mock
act: wait
notes: ${oc.env:MOCK_NOTES}
